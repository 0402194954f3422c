# Blasius's boundary layer on a flat plate. f' is the speed along the plate, and f''(0) = 0.33206 gives the drag.
#   ./tg -options_file runs/cases/blasius.yaml
equation: f''' + f*f''/2 = 0
conditions: f(0) = 0; f'(0) = 0; f'(inf) = 1
eval: 0,2
