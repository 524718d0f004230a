#!/usr/bin/env bash
# Runs sweep.sbatch on a throwaway one-node Slurm on loopback, and checks that the merged
# output equals one run's. It needs root and Debian's slurm-wlm and munge.
set -euo pipefail
cd "$(dirname "$0")/.."
sweep=$PWD/scripts/sweep.sbatch work=$(mktemp -d) host=$(hostname -s)
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$work"' EXIT
chmod 755 "$work"
go build -o "$work/corridor" ./cmd/corridor
cd "$work"
export CORRIDOR=$work/corridor SLURM_CONF=$work/slurm.conf

mkdir state spool
cat >slurm.conf <<EOF
ClusterName=check
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=${PORT:-26817}
SlurmdPort=$((${PORT:-26817} + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
ReturnToService=2
MaxArraySize=6
NodeName=$host NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=$host Default=YES State=UP
EOF
mungekey --create --keyfile munge.key
munged --foreground --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
	--pid-file "$work/munge.pid" --seed-file "$work/munge.seed" 2>munge.log &
sleep 1
slurmctld -D 2>slurmctld.log &
slurmd -D 2>slurmd.log &
for _ in $(seq 60); do
	[ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ] && break
	sleep 0.5
done
[ "$(sinfo --noheader --format=%t)" = idle ] || { tail ./*.log; exit 1; }

awk 'BEGIN { print "id,lower,monitoring"; for (i = 1; i <= 1000; i++) print i "," 80 + i/60 "," 1 + i%40 }' >sweep.csv
flags=(--base down-out-call --tol 1e-9 --no-timing)
"$CORRIDOR" batch sweep.csv "${flags[@]}" --out single.jsonl

echo "== three shards of five"
SHARDS=5 timeout 120 sbatch --wait --array=1,2,4 "$sweep" sweep.csv shards "${flags[@]}"
if "$CORRIDOR" merge shards --out merged.jsonl; then
	echo "merge missed the gaps" >&2
	exit 1
fi
echo "== the missing two"
timeout 120 sbatch --wait --array=3,5 "$sweep" sweep.csv shards "${flags[@]}"
echo "== all five"
timeout 120 sbatch --wait --array=1-5 "$sweep" sweep.csv shards "${flags[@]}"
[ "$(cat corridor-*.log | grep -c skipped)" = 5 ]
"$CORRIDOR" merge shards --out merged.jsonl
cmp single.jsonl merged.jsonl
echo "ok: $(wc -l <merged.jsonl) rows equal one run's, and finished shards were skipped"

echo "== more shards than MaxArraySize allows, and a bad row"
echo "bad,ninety,1" >>sweep.csv
"$CORRIDOR" batch sweep.csv "${flags[@]}" --out single.jsonl || [ $? = 2 ]
SHARDS=7 timeout 120 sbatch --wait --array=1-5 "$sweep" sweep.csv more "${flags[@]}"
SHARDS=7 OFFSET=5 timeout 120 sbatch --wait --array=1-2 "$sweep" sweep.csv more "${flags[@]}"
"$CORRIDOR" merge more --out merged.jsonl || [ $? = 2 ]
cmp single.jsonl merged.jsonl
echo "ok: two arrays made one sweep, and no task failed over the bad row"
