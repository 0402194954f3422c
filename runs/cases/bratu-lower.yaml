# Bratu's ignition problem, u'' + exp(u) = 0. It has two solutions; the default start finds the lower.
#   ./tg -options_file runs/cases/bratu-lower.yaml
f: -exp(u)
eval: 0.5
