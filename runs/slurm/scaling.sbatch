#!/usr/bin/env bash
# Strong and weak scaling of the streamed fine step, on 1, 2, 4, ... ranks, up to all of the job's.
# Submit it from the repository's root. Its log ends with the tables.
#SBATCH --job-name=tg-scaling
#SBATCH --ntasks=64
#SBATCH --exclusive
#SBATCH --mem-per-cpu=512M
#SBATCH --time=00:30:00
#SBATCH --output=%x-%j.log
set -euo pipefail
read -ra launcher <<<"${TG_MPIEXEC:-mpiexec -n}"
# tg does the arithmetic: to the shell, 2^26 is 24.
strong_n=${TG_STRONG_N:-2^33} # intervals in all
weak_n=${TG_WEAK_N:-2^29} # intervals a rank
folder=tg-scaling-$SLURM_JOB_ID
options=("$@")

solve() { # KIND RANKS INTERVALS
  "${launcher[@]}" "$2" "${TG:-./tg}" -N "${TG_N:-4096}" -fine_n "$3" -mesh_type vulanovic -storage stream \
    -progress none -report "$folder/$1-$2.json" "${options[@]}" >"$folder/$1-$2.txt"
}

rank_counts=()
for ((ranks = 1; ranks < SLURM_NTASKS; ranks *= 2)); do rank_counts+=("$ranks"); done

mkdir -p "$folder"
for ranks in "${rank_counts[@]}" "$SLURM_NTASKS"; do
  solve strong "$ranks" "$strong_n"
  solve weak "$ranks" "$ranks*($weak_n)"
done
runs/slurm/scaling_table.py "$folder"
