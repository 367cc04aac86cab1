#!/bin/sh
# Fuzzes the compiler under AddressSanitizer and UBSan, from the project's own models.
# Usage: tests/fuzz/run.sh [SECONDS]     It needs clang and its libFuzzer runtime.
# A finding is left in build-fuzz/; make it a case in tests/core.
set -eu
cd "$(dirname "$0")/../.."
root=$PWD
flags="-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all -DMLDC_FUZZING"

[ -f configure ] || autoreconf --install
mkdir -p build-fuzz/corpus
cd build-fuzz
[ -f Makefile ] ||
    ../configure -q --disable-shared --enable-static CC=clang CFLAGS="$flags -fsanitize=fuzzer-no-link"
make -s libcore.la >/dev/null
# shellcheck disable=SC2046,SC2086
clang $flags -fsanitize=fuzzer -I../src ../tests/fuzz/fuzz_compile.c .libs/libcore.a \
    $(pkg-config --libs jansson) -lglpk -lm -o fuzz_compile

# The seeds: the examples, the manual's models, and the tests' snippets inside a small model.
find "$root/examples" "$root/tests/emit/models" -name '*.hys' -exec cp {} corpus \; -exec cp -f {} . \;
cat "$root"/docs/*.md | awk '/^```$/ { name = "" } name { print > name }
                             /^```hysdel/ { name = "corpus/manual" NR }'
cat "$root"/tests/core/*.txt | tr -d @ | awk '
    function seed(face, body) {
        name = "corpus/snippet" NR
        print "SYSTEM t{INTERFACE{STATE{REAL x[-5,5];BOOL s;}INPUT{REAL u[-1,1],v(3)[-1,1];" \
              "BOOL a,b,c(3);TERNARY yes,maybe,no;INT gear[1,4],count[-9,90];}" \
              "PARAMETER{REAL k=2,MLD_Ts=.5,M=[1,2,3;4,5,6]," \
              "gain(TERNARY)=[1;2;4];}" face "}IMPLEMENTATION{" body "}}" > name
        close(name)
    }
    sub(/^-[5ae] /, "") && /{/ { seed("OUTPUT{REAL y;}", $0) }
    sub(/^in /, "") { seed("PARAMETER{REAL g;}", "AUX{REAL z;BOOL d;TERNARY t;INDEX i,j;}" $0) }
    sub(/^face /, "") { seed($0, "") }
    sub(/^[a-z]+ <- /, "") { seed("OUTPUT{TERNARY y;}", "OUTPUT{y=" $0 ";}") }
    sub(/^[-.0-9e]+ <- /, "") { seed("PARAMETER{REAL g;}", "CONTINUOUS{x=g*(" $0 ");}") }'

./fuzz_compile -max_total_time="${1:-1200}" -max_len=3000 -timeout=60 -rss_limit_mb=6000 \
    -dict=../tests/fuzz/words.dict -print_final_stats=1 corpus
