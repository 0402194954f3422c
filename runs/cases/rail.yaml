# A long rail on an elastic bed under one wheel, in SI units: Winkler's beam.
# With b = (k / (4 EI))^(1/4), it sinks by P b / (2 k) under the wheel, and the bending moment there is P / (4 b).
#   ./tg -options_file runs/cases/rail.yaml
equation: EI*w'''' + k*w = P*delta(x)
conditions: w(-inf) = 0; w'(-inf) = 0; w(inf) = 0; w'(inf) = 0
param: EI=6.4e6,k=4e7,P=1e5
eval: 0,1
