#!/bin/sh
# Stands in for every tool of CADP, and notes each call in $MOCK_CALLS. Its "BCG" is BCG's first two bytes, and then AUT
# in base64, so only its own bcg_io can open it.
set -eu
tool=${0##*/}
echo "$tool $*" >>"$MOCK_CALLS"
pack() { printf '\001\002' && base64; }
unpack() { tail -c +3 | base64 -d; }
is_packed() { [ "$(head -c 2 "$1" | od -An -tx1 | tr -d ' ')" = 0102 ] || { echo "$1 is not BCG" >&2 && exit 1; }; }

case "$tool $*" in
"bcg_io -aldebaran - "*.bcg) pack >"$3" ;;
"bcg_io "*".bcg -aldebaran -") is_packed "$1" && unpack <"$1" ;;
"bcg_io "*".aut "*.bcg) pack <"$1" >"$2" ;;
"bcg_io "*".bcg "*.bcg) is_packed "$1" && cp "$1" "$2" ;;
"lnt.open "*) for output; do :; done && pack <"${1%.lnt}.aut" >"$output" ;;
exp2c*) cp "$6" "$4.exp" ;;
*)
    printf '[%s]' "$tool" "$@"
    [ -z "${MOCK_READS-}" ] || cat
    echo "said by the mock" >&2
    exit "${MOCK_STATUS:-0}"
    ;;
esac
