#compdef dexc

local -a verbs general own
local curcontext=$curcontext state line

verbs=(
    'devices:list ports and USB devices' 'ls:list the saves' "cat:write a save's bare data"
    'cp:copy saves' 'mv:move saves' 'rm:delete saves' 'undelete:bring back deleted saves'
    "edit:change a save's name, region or comment" 'mkdir:make a folder on a disk'
    'backup:save every byte of a card' 'restore:write an image to a card'
    'convert:write in another format' 'format:erase a card, or make a new image'
    'check:explain each fault' 'diff:compare two places' 'find:find saves below a folder'
    'history:list the changes' 'undo:put a card back' 'finish:complete a job that was cut off'
    'page:turn pages' 'icon:show or store an icon' 'info:show details'
    "ique:work an iQue's light and clock" 'pocketstation:set its clock, or dump its BIOS'
    'leo:run 64DD drive commands' 'sim:serve a simulated device'
)
general=(
    '--json[print JSON]' '(-y --yes)'{-y,--yes}'[do not ask]' '(-q --quiet)'{-q,--quiet}'[no progress]'
    '--read-only[make writing impossible]' '--trace=[log the wire]:file:_files'
    '--theme=[colours]:theme:(@THEMES@)' '--help[show help]' '--version[print the version]'
)

_arguments -C $general '--demo[simulated devices]' '1: :->first' '*:: :->rest'

if [[ $state == first ]]; then
    _describe command verbs
    _files
    return
fi

[[ $state == rest ]] || return

case $line[1] in
ls) own=('--all[list deleted saves too]') ;;
cp | mv) own=('--format=[format to write]:format:' '--as=[name on a disk or an iQue]:name:'
    '--skip-existing[leave out what is there]') ;;
edit) own=('--name=[new name]:name:' '--region=[new region]:region:(US EU JP)'
    '--comment=[new comment]:text:' '--attributes=[on a disk]:list:(lock unlock hide show)') ;;
backup) own=('--quick[only live saves]' '--rescue[for a failing card]' '--verify[read everything twice]' '--format=[format to write]:format:') ;;
restore) own=('--repair[mend what can be mended]' '--raw[write the file as it is]') ;;
check) own=('--repair[mend what can be mended]') ;;
convert | format) own=('--format=[format to write]:format:') ;;
page) own=('--massive[Massive Memory Card]' '1:place:_files' '2:way:(next prev forward back)') ;;
icon) own=('--pocketstation[the monochrome icon]' '--format=[format to write]:format:(png gif)') ;;
ique) own=('1:action:(led set-time info)' '2:light:(on off blink)') ;;
pocketstation) own=('1:action:(set-time bios)') ;;
sim) own=('1:model:(ps1 n64 memcarduino cardlink)') ;;
esac
_arguments $general $own '*:place:_files'
