# Completion of tactus for bash. The program itself says what fits.

_tactus() {
    local line=${COMP_LINE:0:COMP_POINT} words offer
    # COMP_WORDS is also divided at '=' and ':'. Without -r, an escaped space stays in its word.
    read -a words <<<"$line"
    [[ $line != *[^\\]' ' ]] || words+=('')
    # Bash replaces only $2, which is what follows the last of those.
    local word=${words[-1]} kept=0
    [[ $word != *"$2" ]] || kept=$((${#word} - ${#2}))

    COMPREPLY=()
    while IFS=$'\t' read -r offer _; do
        case $offer in
        :files | :folders)
            local kind=file
            [[ $offer == :files ]] || kind=directory
            compopt -o filenames
            mapfile -t -O ${#COMPREPLY[@]} COMPREPLY < <(compgen -A $kind -- "$2")
            ;;
        *)
            [[ $offer != *= ]] || compopt -o nospace
            COMPREPLY+=("${offer:kept}")
            ;;
        esac
    done < <("${words[0]/#\~\//$HOME/}" --internal-complete "${words[@]:1}" 2>/dev/null)
}

complete -F _tactus tactus
