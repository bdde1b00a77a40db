# Sourced by ./run and ./check. `set_up FILE` makes .venv hold the project and the pins in FILE.
# It writes only to stderr, and does nothing when neither has changed.

find_python() {
    for candidate in "${PYTHON:-python3}" python3.13 python3.12 python3.11 python; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "tester: Python 3.11 or newer is needed. Install it, or point PYTHON at it." >&2
    return 1
}

find_bin() {
    if [ -d "$root/.venv/Scripts" ]; then bin="$root/.venv/Scripts"; else bin="$root/.venv/bin"; fi
}

is_set_up() {
    find_bin
    [ -e "$bin/python" ] && [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ]
}

install() {
    python=$(find_python) || return
    echo "tester: setting up .venv, which takes a minute the first time." >&2
    if [ "$(cat "$root/.venv/made-in" 2>/dev/null)" != "$root" ] || [ ! -e "$bin/python" ]; then
        "$python" -m venv --clear "$root/.venv" || return  # a moved environment points at its old folder
        echo "$root" > "$root/.venv/made-in"
        find_bin
    fi
    "$bin/python" -m pip install --quiet --disable-pip-version-check -r "$root/$1" -e "$root" || {
        echo "tester: the set-up failed. Check the network, and run this again." >&2
        return 1
    }
    # As pip does for what it installs; it counts where Python may not write bytecode by itself.
    (cd "$root" && "$bin/python" -m compileall -q dtc_db ecu_sim procedures tester tui)
    echo "$wanted" > "$stamp"
}

set_up() {
    stamp="$root/.venv/installed-$1"
    wanted="$root $(cat "$root/pyproject.toml" "$root/requirements.txt" "$root/$1" | cksum)"
    is_set_up && return
    # Two first runs at once must not install over each other.
    lock="$root/.venv.lock"
    until ln -s "$$" "$lock" 2>/dev/null; do
        [ -L "$lock" ] || break
        kill -0 "$(readlink "$lock")" 2>/dev/null && sleep 1 || rm -f "$lock"
    done
    status=0
    is_set_up || install "$1" >&2 </dev/null || status=2
    rm -f "$lock"
    return $status
}
