#!/usr/bin/env bash
# Algorithm 2 on N^4 intervals, streamed: N = 1024 gives 2^40. Submit it from the repository's root.
#SBATCH --job-name=tg-large
#SBATCH --ntasks=256
#SBATCH --mem-per-cpu=512M
#SBATCH --time=00:30:00
#SBATCH --output=%x-%j.log
set -euo pipefail
read -ra launcher <<<"${TG_MPIEXEC:-mpiexec -n}"

"${launcher[@]}" "$SLURM_NTASKS" "${TG:-./tg}" -algorithm 2 -N "${TG_N:-1024}" -mesh_type shishkin -storage stream \
  -report "tg-large-$SLURM_JOB_ID.json" -output "tg-large-$SLURM_JOB_ID.csv" -output_points 10000 "$@"
