#compdef tactus
# Completion of tactus for zsh. The program itself says what fits.

local line offer paths before=$compstate[nmatches]
local -a whole open
for line in ${(f)"$(${(Q)~words[1]} --internal-complete "${(@Q)words[2,CURRENT-1]}" "${(Q)PREFIX}" 2>/dev/null)"}; do
    offer=${${line//:/\\:}/$'\t'/:}
    case ${line%%$'\t'*} in
    :files | :folders) paths=$line ;;
    *=) open+=($offer) ;;
    *) whole+=($offer) ;;
    esac
done

_describe argument whole -- open -S ''
[[ -z $paths ]] || compset -P '*='
case $paths in
:files) _files ;;
:folders) _files -/ ;;
esac
((compstate[nmatches] > before))
