# Turns what --help prints into the body of a manual page.

function escaped(text) {
    gsub(/\\/, "\\e", text)
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    while (match(text, /`[^`]*`/))
        text = substr(text, 1, RSTART - 1) "\\fB" substr(text, RSTART + 1, RLENGTH - 2) "\\fR" \
            substr(text, RSTART + RLENGTH)
    return (text ~ /^\./ ? "\\&" : "") text
}

{
    indent = match($0, /[^ ]/) - 1
    text = substr($0, indent + 1)
}

!NF {
    print ".PP"
    part = ""
    next
}

sub(/^Usage: /, "", text) || part == "usage" {
    print (part ? ".br\n" : "") "\\fB" escaped(text) "\\fR"
    part = "usage"
    next
}

part == "example" {
    print ".RS\n.EX\n" escaped(text) "\n.EE\n.RE"
    next
}

# A term ends at two spaces, or before a plain word if it fills its column.
indent == 2 {
    ends = match(text, /  | [a-z]+ /) ? RSTART : length(text) + 1
    print ".TP\n\\fB" escaped(substr(text, 1, ends - 1)) "\\fR"
    text = substr(text, ends)
    sub(/^ +/, "", text)
    if (text != "")
        print escaped(text)
    next
}

# A row of a list within a term's text.
indent && match(text, /  +/) {
    name = substr(text, 1, RSTART - 1)
    text = substr(text, RSTART + RLENGTH)
    print ".br\n\\fB" escaped(name) "\\fR: " escaped(text)
    next
}

{
    print escaped(text)
    if (text == "Example:")
        part = "example"
}
