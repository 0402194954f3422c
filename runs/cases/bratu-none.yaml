# Bratu's ignition problem, u'' + lambda exp(u) = 0, with lambda = 4, past the fold at 3.51.
# There is no solution, so tg ends with status 1.
#   ./tg -options_file runs/cases/bratu-none.yaml
f: -4*exp(u)
eval: 0.5
