# bash completion for dexc

_dexc() {
    local commands='devices ls cat cp mv rm undelete edit mkdir backup restore convert format check
        diff find history undo finish page icon info ique pocketstation leo sim'
    local options='--json --yes --quiet --read-only --trace --theme --help --version'
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    local command='' words='' position=0 index
    COMPREPLY=()

    for ((index = 1; index < COMP_CWORD; index++)); do
        case ${COMP_WORDS[index]} in
        --trace | --theme | --format | --as | --name | --region | --comment | --attributes)
            index=$((index + 1)) ;;
        -*) ;;
        *)
            command=${command:-${COMP_WORDS[index]}}
            position=$((position + 1)) ;;
        esac
    done

    case $command in
    '') options+=' --demo' ;;
    ls) options+=' --all' ;;
    cp | mv) options+=' --format --as --skip-existing' ;;
    edit) options+=' --name --region --comment --attributes' ;;
    backup) options+=' --quick --rescue --verify --format' ;;
    restore) options+=' --repair --raw' ;;
    check) options+=' --repair' ;;
    convert | format) options+=' --format' ;;
    page) options+=' --massive' ;;
    icon) options+=' --pocketstation --format' ;;
    esac

    case $previous:$command:$position:$current in
    --theme:*) words='@THEMES@' ;;
    --region:*) words='US EU JP' ;;
    --attributes:*) words='lock unlock hide show' ;;
    --trace:* | --format:* | --as:* | --name:* | --comment:*) return ;;
    *:*:*:-*) words=$options ;;
    *::0:*) words=$commands ;;
    *:page:2:*) words='next prev forward back' ;;
    *:ique:1:*) words='led set-time info' ;;
    led:ique:*) words='on off blink' ;;
    *:pocketstation:1:*) words='set-time bios' ;;
    *:sim:1:*) words='ps1 n64 memcarduino cardlink' ;;
    esac
    # With no match, bash completes a file name.
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _dexc dexc
