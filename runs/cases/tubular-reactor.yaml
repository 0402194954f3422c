# A first-order reaction in a tube with a little axial mixing, and Danckwerts's conditions at the inlet and the outlet.
# As the Peclet number Pe grows, the part c(1) that is left tends to exp(-Da), that of plug flow.
#   ./tg -options_file runs/cases/tubular-reactor.yaml
equation: c''/Pe - c' = Da*c
conditions: c(0) - c'(0)/Pe = 1; c'(1) = 0
param: Pe=1000,Da=2
eval: 1
