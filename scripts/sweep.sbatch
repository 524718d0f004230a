#!/usr/bin/env bash
#SBATCH --job-name=corridor
#SBATCH --output=corridor-%A-%a.log
#
# Solves one shard of a sweep in each task of a job array:
#
#   sbatch --array=1-100 --cpus-per-task=8 sweep.sbatch sweep.csv shards --tol 1e-8
#   corridor merge shards --out results.jsonl
#
# Submitting again skips the finished shards. To rerun only some, keep the count:
#
#   SHARDS=100 sbatch --array=17,42 sweep.sbatch sweep.csv shards --tol 1e-8
set -euo pipefail
usage="usage: sbatch --array=1-N sweep.sbatch FILE DIR [flags of corridor batch]"
file=${1:?$usage} dir=${2:?$usage} task=${SLURM_ARRAY_TASK_ID:?$usage}
shift 2
exec "${CORRIDOR:-corridor}" batch "$file" --dir "$dir" --jobs "${SLURM_CPUS_PER_TASK:-1}" \
	--shard "$task/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" "$@"
