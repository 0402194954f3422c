# Problem 1 of Cash and Mazzia's test set for boundary value solvers; their parameter is eps^2 here.
# A linear equation with one layer, at the left, where u is close to exp(-x/eps).
#   ./tg -options_file runs/cases/cash-1.yaml
eps: 1e-4
f: u
left: u=1
right: u=0
eval: 0,0.0001,0.0005,0.5
