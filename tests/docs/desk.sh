# What the commands and notes of a page can call.

# fails STATUS COMMAND...
fails() {
    local status=0
    "${@:2}" || status=$?
    [ $status = "$1" ] || { echo "the status was $status, and not $1" && false; }
}

# The targets that boot use what is built already. The others install packages, and CI runs them,
# so make only says what they would do.
make() {
    case ${1-} in
    boot | boot-arc) command make -o all -o guest -o guest-arc "$@" ;;
    *) command make --dry-run "$@" ;;
    esac
}
export -nf fails make

# appears_in FILE: the input is not empty, and the file has each of its lines.
appears_in() {
    local lines
    lines=$(cat)
    [ -n "$lines" ] && ! grep -vxFf "$1" <<<"$lines"
}

# passes_take FIELD CORE: the core gives that column of the comparison in docs/cores.md.
passes_take() {
    local rows name claimed programs cycles
    rows=$(sed -n '/^| Microbenchmark/,/^$/p' docs/cores.md | grep '^| `' | cut -d '|' -f "2,$1")
    while read -r name claimed; do
        programs=(tests/timing/elf/micro-"$name".*.elf)
        cycles=$(tactus run mcu --set "core=$2" --elf "${programs[0]}" </dev/null |
            sed -n 's/.*cycles=//p')
        echo "$name: $((0x$cycles)) cycles, for 1,000 passes of $claimed"
        [ $(((0x$cycles + 500) / 1000)) = "$claimed" ]
    done < <(tr -d '|`' <<<"$rows")
}

# Prints a port of 127.0.0.1 at which one request by HTTP is answered with the argument.
serve_once() {
    head -n 1 <(exec 2>/dev/null; BODY=$1 lua5.4 -e '
        local server = assert(require("socket").bind("127.0.0.1", 0))
        print((select(2, server:getsockname())))
        io.stdout:flush()
        server:settimeout(300)
        local client = assert(server:accept())
        repeat until (client:receive() or "") == ""
        client:send("HTTP/1.0 200 OK\r\n\r\n" .. os.getenv "BODY" .. "\n")')
}

free_port() {
    lua5.4 -e 'print((select(2, assert(require("socket").bind("127.0.0.1", 0)):getsockname())))'
}

# riscv_program 32|64 SOURCE [OPTION]...
riscv_program() {
    local abi=lp64
    [ "$1" = 64 ] || abi=ilp32
    riscv64-unknown-elf-gcc "-march=rv$1imac_zicsr" -mabi=$abi -mcmodel=medany -O1 -g \
        -ffreestanding -nostdlib -I"$ROOT/tests/system" -T "$ROOT/tests/system/support/guest.ld" \
        "$ROOT/tests/docs/guests/start.S" "${@:2}"
}
