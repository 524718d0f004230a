#!/usr/bin/env bash
#SBATCH --job-name=corridor
#SBATCH --output=corridor-%A-%a.log
#
# Solves one shard of a sweep in each task of a job array:
#
#   sbatch --array=1-100 --cpus-per-task=8 sweep.sbatch sweep.csv shards --tol 1e-8
#   corridor merge shards --out results.jsonl
#
# Submitting again skips the finished shards. To rerun only those that merge lists:
#
#   sbatch --array=17,42 sweep.sbatch sweep.csv shards --tol 1e-8
#
# The number of shards is $SHARDS if set, else that of the shards in the folder, else the array's.
set -euo pipefail
usage="usage: sbatch --array=1-N sweep.sbatch FILE DIR [flags of corridor batch]"
file=${1:?$usage} dir=${2:?$usage} task=${SLURM_ARRAY_TASK_ID:?$usage}
shift 2

count=${SHARDS:-}
shopt -s nullglob
receipts=("$dir"/shard-*-of-*.done)
if [ -z "$count" ] && [ ${#receipts[@]} -gt 0 ]; then
	count=${receipts[0]##*-of-}
	count=${count%.done}
elif [ -z "$count" ]; then
	count=$SLURM_ARRAY_TASK_COUNT
	first=${SLURM_ARRAY_TASK_MIN:-1}
	if [ "$first" -gt 1 ] || [ "${SLURM_ARRAY_TASK_MAX:-$count}" -ne $((first + count - 1)) ]; then
		echo "the array has gaps, and $dir has no finished shard to give their number; set SHARDS" >&2
		exit 2
	fi
fi
exec "${CORRIDOR:-corridor}" batch "$file" --dir "$dir" --jobs "${SLURM_CPUS_PER_TASK:-1}" --shard "$task/$count" "$@"
