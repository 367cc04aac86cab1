#!/bin/sh
# Prints the man page. The commands and their options come from the program's own help.
# Usage: make-page.sh PROGRAM DOCDIR
set -eu
mldc=$1

escape() {
    sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e "s/'/\\\\(aq/g" -e 's/^\./\\\&./'
}

# The options under the heading "Options of $1:".
options() {
    escape | awk -v heading="Options of $1:" '
        /^$/ { inside = 0 }
        inside && match($0, /^ *(\\-., )?\\-\\-[^ ]*/) {
            flag = substr($0, 1, RLENGTH)
            $0 = substr($0, RLENGTH + 1)
            sub(/^ */, "", flag)
            print ".TP\n\\fB" flag "\\fR"
        }
        inside { sub(/^ */, ""); print }
        $0 == heading { inside = 1 }'
}

cat <<END
.TH MLDC 1 "" "$("$mldc" --version)" "User Commands"
.SH NAME
mldc \\- compile HYSDEL models to mixed logical dynamical matrices
.SH SYNOPSIS
.B mldc
.RI [ command ]
.I model.hys
.RI [ option ...]
.SH DESCRIPTION
.B mldc
reads a model of a hybrid system and writes the matrices of
.PP
.RS
.nf
x+ = A x + B1 u + B2 d + B3 z + B5
y  = C x + D1 u + D2 d + D3 z + D5
E2 d + E3 z <= E1 u + E4 x + E5
.fi
.RE
.PP
for MATLAB, Octave, JSON or C.
With a command it simulates, proves, checks or controls the model instead.
Every command but compile and unroll implies \\-5, except that verify honours \\-a.
.SH OPTIONS OF EVERY COMMAND
END
"$mldc" --help | options "every command"

for command in $("$mldc" --help | sed -n '/^Commands/,/^$/s/^  \([a-z]*\) .*/\1/p'); do
    help=$("$mldc" "$command" --help)
    printf '.SH MLDC %s\n' "$(echo "$command" | tr '[:lower:]' '[:upper:]')"
    printf '%s\n' "$help" | sed -n '3,/^$/p' | sed '/^$/d' | escape
    printf '%s\n' "$help" | options "$command"
    printf '.PP\nExample:\n.IP\n.EX\n'
    printf '%s\n' "$help" | sed -n '/^Example:/{n;s/^ *//;p;}' | escape
    printf '.EE\n'
done

cat <<END
.SH EXIT STATUS
.TP
0
done, proved or found
.TP
1
bad input or usage; no file has been changed
.TP
2
refuted, infeasible or unreachable
.TP
3
undecided at the time limit
.SH FILES
.TP
$(echo "$2" | escape)
the manual, with the language reference, and example models
.SH SEE ALSO
.BR glpsol (1),
.BR octave (1)
END
