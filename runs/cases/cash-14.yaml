# Problem 14 of Cash and Mazzia's test set for boundary value solvers; their parameter is eps^2 here.
# u follows cos(pi x), with a layer at each end.
#   ./tg -options_file runs/cases/cash-14.yaml
eps: 1e-4
f: u-(1+(eps*pi)^2)*cos(pi*x)
interval: -1,1
eval: -0.9999,0.3,0.9995,1
