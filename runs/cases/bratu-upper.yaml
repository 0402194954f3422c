# Bratu's ignition problem, u'' + exp(u) = 0. It has two solutions; the guess picks the upper.
#   ./tg -options_file runs/cases/bratu-upper.yaml
f: -exp(u)
guess: 16*x*(1-x)
eval: 0.5
