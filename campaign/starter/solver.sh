#!/bin/sh
# Anneals a tour through the "x y" lines of a file, and prints the shortest length found.
# Usage: solver.sh FILE SEED moves=N temperature=T schedule=geometric|linear [cooling=C] kind=reverse|swap|shift
file=$1 seed=$2
shift 2
LC_ALL=C exec awk '
# awk has no rand() that is the same everywhere.
function uniform() { state = state * 16807 % 2147483647; return state / 2147483647 }
function leg(p, q) { return d[tour[(p + n) % n] * n + tour[(q + n) % n]] }
function swap(p, q,  city) { city = tour[p]; tour[p] = tour[q]; tour[q] = city }
function around(p) { return leg(p - 1, p) + leg(p, p + 1) }

# What the move between places p < q would add to the length.
function cost(p, q,  before, after) {
    if (kind == "reverse") return leg(p - 1, q) + leg(p, q + 1) - leg(p - 1, p) - leg(q, q + 1)
    if (kind == "shift") return leg(p - 1, p + 1) + leg(q, p) + leg(p, q + 1) - around(p) - leg(q, q + 1)
    before = around(p) + around(q); swap(p, q)
    after = around(p) + around(q); swap(p, q)
    return after - before
}

function move(p, q) {
    if (kind == "reverse") while (p < q) swap(p++, q--)
    else if (kind == "shift") for (; p < q; p++) swap(p, p + 1)
    else swap(p, q)
}

BEGIN { n = 0 }
NF >= 2 { x[n] = $1; y[n] = $2; tour[n] = n; n++ }

END {
    state = seed % 2147483646 + 1
    for (a = 0; a < n; a++) for (b = 0; b < n; b++) d[a * n + b] = sqrt((x[a] - x[b]) ^ 2 + (y[a] - y[b]) ^ 2)
    for (a = 0; a < n; a++) total += leg(a, a + 1)
    best = total
    for (step = 0; step < moves; step++) {
        heat = temperature * (schedule == "linear" ? 1 - step / moves : cooling ^ (50 * step / moves))
        a = 1 + int(uniform() * (n - 1)); b = 1 + int(uniform() * (n - 1))
        if (a == b) continue
        if (a > b) { c = a; a = b; b = c }
        change = cost(a, b)
        if (change > -heat * log(uniform())) continue
        move(a, b)
        total += change
        if (total < best) best = total
    }
    printf "length %.2f\n", best
}' "seed=$seed" "$@" - <"$file"
