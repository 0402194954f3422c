# A wall with a transfer coefficient (a Robin condition), insulated at its other side.
# The solution is close to 1 - (2/3) exp(-x/eps).
#   ./tg -options_file runs/cases/robin-wall.yaml
eps: 1e-3
f: u-1
left: eps*du=2*u
right: du=0
eval: 0,0.001,1
