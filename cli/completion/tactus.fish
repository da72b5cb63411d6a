# Completion of tactus for fish. The program itself says what fits.

function __tactus_complete
    set -l words (commandline --tokenize --current-process --cut-at-cursor)
    set -l word (commandline --current-token --cut-at-cursor)
    set -l path (string replace --regex '.*=' '' -- "$word")
    set -l before (string match --regex '.*=' -- "$word")
    for offer in ($words[1] --internal-complete $words[2..] "$word" 2>/dev/null)
        switch $offer
            case :files
                string join \n -- "$before"(__fish_complete_path "$path")
            case :folders
                string join \n -- "$before"(__fish_complete_directories "$path" '')
            case '*'
                printf '%s\n' $offer
        end
    end
end

complete --command tactus --no-files --arguments '(__tactus_complete)'
