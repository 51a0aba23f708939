# Formats the measurements. A line holds a workload's name, a runner of speed.sh or `instructions`,
# and its microseconds or that count.
function seconds(microseconds) {
    if (microseconds < 1e6)
        too_short = 1
    return sprintf("%.2f s", microseconds / 1e6)
}

# COLUMNS has words: a runner for its time, or two with a slash for the ratio of their times.
function table(title, columns, targets,    count, column, target, pair, logs, i, w, value) {
    count = split(columns, column, " ")
    split(targets, target, " ")
    printf "\n%s\n\n%-14s", title, "workload"
    for (i = 1; i <= count; i++)
        printf " %" width(column[i]) "s", column[i]
    for (w = 1; w <= workloads; w++) {
        printf "\n%-14s", names[w]
        for (i = 1; i <= count; i++) {
            if (split(column[i], pair, "/") == 2) {
                value = figure[names[w], pair[1]] / figure[names[w], pair[2]]
                logs[i] += log(value)
                value = sprintf("%.2f", value)
            } else {
                value = figure[names[w], column[i]]
                value = column[i] == "instructions" ? sprintf("%.0f M", value / 1e6) : seconds(value)
            }
            printf " %" width(column[i]) "s", value
        }
    }
    printf "\n%-14s", "geometric mean"
    for (i = 1; i <= count; i++)
        printf " %" width(column[i]) "s", (column[i] ~ /\// ? sprintf("%.2f", exp(logs[i] / workloads)) : "")
    printf "\n%-14s", "target"
    for (i = 1; i <= count; i++)
        printf " %" width(column[i]) "s", (target[i] == "-" ? "" : target[i])
    print ""
}

function width(column) {
    return length(column) > 8 ? length(column) : 8
}

$2 == "instructions" { names[++workloads] = $1 }
{ figure[$1, $2] = $3 }

END {
    table("The default engine, with its translations cached.",
        "instructions qemu fast qemu/fast cachegrind cache cachegrind/cache", "- - - >=1.2 - - >=4")
    table("The threaded engine.",
        "threaded-fast qemu/threaded-fast threaded-cache cachegrind/threaded-cache", "- >=0.55 - >=2")
    table("The default engine, with no translations cached.",
        "cold-fast/threaded-fast cold-cache/threaded-cache", "<=1.1 <=1.1")
    table("TLBs alone.", "threaded-tlbs threaded-tlbs/threaded-fast tlbs tlbs/fast", "- <=1.25 - <=1.25")
    if (too_short)
        print "\nA time is under a second, so start-up weighs on its ratio."
}
