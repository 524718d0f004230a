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
#
# Slurm refuses a task number of MaxArraySize or more, which is 1001 by default. $OFFSET is added to
# the number of each task, so that further arrays can run the later shards:
#
#   SHARDS=1500 sbatch --array=1-1000 sweep.sbatch sweep.csv shards
#   SHARDS=1500 OFFSET=1000 sbatch --array=1-500 sweep.sbatch sweep.csv shards
#
# A task succeeds if its shard is written, even if some rows failed. The merge reports those rows.
set -euo pipefail
usage="usage: sbatch --array=1-N sweep.sbatch FILE DIR [flags of corridor batch]"
file=${1:?$usage}
dir=${2:?$usage}
task=${SLURM_ARRAY_TASK_ID:?$usage}
shift 2

refuse() {
	echo "$1" >&2
	exit 2
}

offset=${OFFSET:-0}
[[ $offset =~ ^[0-9]{1,9}$ ]] || refuse "OFFSET is $offset; it must be a whole number, such as 1000"
offset=$((10#$offset))

count=${SHARDS:-}
shopt -s nullglob
receipts=("$dir"/shard-*-of-*.done)
if [ -z "$count" ] && [ ${#receipts[@]} -gt 0 ]; then
	count=${receipts[0]##*-of-}
	count=${count%.done}
elif [ -z "$count" ]; then
	count=$SLURM_ARRAY_TASK_COUNT
	first=${SLURM_ARRAY_TASK_MIN:-1}
	last=${SLURM_ARRAY_TASK_MAX:-$count}
	if [ "$offset" -gt 0 ] || [ "$first" -gt 1 ] || [ "$last" -ne $((first + count - 1)) ]; then
		refuse "the array is only part of a sweep, and $dir has no finished shard to give its size; set SHARDS"
	fi
fi

messages=$(mktemp)
trap 'rm -f "$messages"' EXIT
status=0
"${CORRIDOR:-corridor}" batch "$file" --dir "$dir" --jobs "${SLURM_CPUS_PER_TASK:-1}" \
	--shard "$((task + offset))/$count" "$@" 2>&1 | tee "$messages" >&2 || status=$?

# A bad row and a bad flag both give status 2. Only a run that has written its shard counts its rows.
if grep -Eq '^corridor: [0-9]+ of [0-9]+ rows failed' "$messages"; then
	echo "the shard is finished, so the task succeeds; corridor merge will report the rows that failed" >&2
	exit 0
fi
exit "$status"
