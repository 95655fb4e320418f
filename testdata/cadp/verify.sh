#!/bin/sh
# A script in CADP's style. It writes its graphs into the current folder, which must hold the other files of this one.
set -e

for graph in left right service; do
    bcg_io $graph.aut .bcg
done

exp.open buffer.exp generator buffer.bcg
bcg_info -size buffer.bcg

bcg_labels -hide inner.hid buffer.bcg
bcg_min -branching buffer.bcg minimal.bcg
bcg_info -size minimal.bcg

if bcg_cmp -branching minimal.bcg service.bcg | grep -q '^TRUE$'; then
    echo "the buffer provides the service"
fi

bcg_open minimal.bcg evaluator no_deadlock.mcl
exp.open buffer.exp evaluator4 -bfs -diag trace.bcg one_place.mcl
bcg_io trace.bcg -aldebaran -
