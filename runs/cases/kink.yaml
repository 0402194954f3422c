# A kink of the Allen-Cahn equation, which joins the wells u = 1 and u = -1.
#   ./tg -options_file runs/cases/kink.yaml
f: u^3-u
interval: -3,3
left: u=1
right: u=-1
eval: -3,0
