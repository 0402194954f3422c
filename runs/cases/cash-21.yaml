# Problem 21 of Cash and Mazzia's test set for boundary value solvers; their parameter is eps^2 here.
# A nonlinear equation whose solution is exp(-x/eps).
#   ./tg -options_file runs/cases/cash-21.yaml
eps: 1e-4
f: u+u^2-exp(-2*x/eps)
left: u=1
right: u=exp(-1/eps)
eval: 0,0.0001,0.0003,0.5
