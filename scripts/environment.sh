# Shared by the scripts beside it: finds Pythons, and keeps virtual environments in a cache
# outside the checkout. Progress goes to standard error, so that a command's output stays its own.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
requirements=$root/scripts/requirements
cache=${XDG_CACHE_HOME:-$HOME/.cache}/tom_planner
# The message generators start Python a hundred times: compile each module once, into the cache.
export PYTHONPYCACHEPREFIX=$cache/bytecode
unset PYTHONDONTWRITEBYTECODE

say() { echo "${0##*/}: $*" >&2; }
fail() { say "$@"; exit 1; }
digest() { sha256sum | cut -c1-12; }

need() { # COMMAND DEBIAN_PACKAGE
    command -v "$1" >/dev/null || fail "$1 is missing: on Debian or Ubuntu, apt install $2"
}

need_build_tools() {
    [[ $(uname -s) == Linux ]] ||
        fail "this needs Linux, not $(uname -s); the library alone installs anywhere with pip"
    need flock util-linux
    need "${CXX:-c++}" g++
    need make make
}

find_python() { # VERSION...: print the interpreter of the first version that PATH or pyenv has
    local version candidate
    for version; do
        for candidate in python3 "python$version" \
            "${PYENV_ROOT:-$HOME/.pyenv}/versions/$version".*/bin/python; do
            "$candidate" -c 'import os, sys
assert "%d.%d" % sys.version_info[:2] == sys.argv[1]
print(os.path.realpath(sys.executable))' "$version" 2>/dev/null && return
        done
    done
    return 1
}

logged() { # LOG COMMAND...: run quietly, and show the end of the log on failure
    local log=$1
    shift
    "$@" >>"$log" 2>&1 </dev/null && return
    tail -n 30 "$log" >&2
    fail "failed: ${*:1:4} ... (the whole log is $log)"
}

# Run COMMAND unless FOLDER was last finished with this KEY. Callers wait for one another, and
# work that was interrupted is done again.
unless_done() { # FOLDER KEY COMMAND...
    local folder=$1 key=$2
    shift 2
    [[ $(cat "$folder/.done" 2>/dev/null) == "$key" ]] && return
    mkdir -p "$folder"
    (
        flock 9
        [[ $(cat "$folder/.done" 2>/dev/null) == "$key" ]] && exit
        rm -f "$folder/.done" "$folder.log"
        "$@"
        echo "$key" >"$folder/.done"
    ) 9>"$folder.lock"
}

create_venv() { # PYTHON FOLDER [VENV_OPTION...]
    "$1" -c 'import ensurepip' 2>/dev/null ||
        fail "$1 cannot make virtual environments: on Debian or Ubuntu, apt install python3-venv"
    logged "$2.log" "$1" -m venv --clear "${@:3}" "$2"
}

pip_install() { # FOLDER PIP_ARGUMENT...
    logged "$1.log" "$1/bin/python" -m pip install --no-compile "${@:2}"
}
