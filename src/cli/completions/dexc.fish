# fish completion for dexc

function __dexc_command
    complete -c dexc -n __fish_use_subcommand -a $argv[1] -d $argv[2]
end
__dexc_command devices 'List ports and USB devices'
__dexc_command ls 'List the saves'
__dexc_command cat "Write a save's bare data"
__dexc_command cp 'Copy saves'
__dexc_command mv 'Move saves'
__dexc_command rm 'Delete saves'
__dexc_command undelete 'Bring back deleted saves'
__dexc_command edit "Change a save's name, region or comment"
__dexc_command mkdir 'Make a folder on a disk'
__dexc_command backup 'Save every byte of a card'
__dexc_command restore 'Write an image to a card'
__dexc_command convert 'Write in another format'
__dexc_command format 'Erase a card, or make a new image'
__dexc_command check 'Explain each fault'
__dexc_command diff 'Compare two places'
__dexc_command find 'Find saves below a folder'
__dexc_command history 'List the changes'
__dexc_command undo 'Put a card back'
__dexc_command finish 'Complete a job that was cut off'
__dexc_command page 'Turn pages'
__dexc_command icon 'Show or store an icon'
__dexc_command info 'Show details'
__dexc_command ique "Work an iQue's light and clock"
__dexc_command pocketstation 'Set its clock, or dump its BIOS'
__dexc_command leo 'Run 64DD drive commands'
__dexc_command sim 'Serve a simulated device'
functions -e __dexc_command

complete -c dexc -l json -d 'Print JSON'
complete -c dexc -l yes -s y -d 'Do not ask'
complete -c dexc -l quiet -s q -d 'No progress'
complete -c dexc -l read-only -d 'Make writing impossible'
complete -c dexc -l trace -r -d 'Log the wire'
complete -c dexc -l theme -x -a '@THEMES@' -d Colours
complete -c dexc -l help -s h -d 'Show help'
complete -c dexc -l version -d 'Print the version'
complete -c dexc -n __fish_use_subcommand -l demo -d 'Simulated devices'

set -l after __fish_seen_subcommand_from
complete -c dexc -n "$after ls" -l all -s a -d 'List deleted saves too'
complete -c dexc -n "$after cp mv backup convert format icon" -l format -x -d 'Format to write'
complete -c dexc -n "$after cp mv" -l as -x -d 'Name on a disk or an iQue'
complete -c dexc -n "$after cp mv" -l skip-existing -d 'Leave out what is there'
complete -c dexc -n "$after edit" -l name -x -d 'New name'
complete -c dexc -n "$after edit" -l region -x -a 'US EU JP' -d 'New region'
complete -c dexc -n "$after edit" -l comment -x -d 'New comment'
complete -c dexc -n "$after edit" -l attributes -x -a 'lock unlock hide show' -d 'On a disk'
complete -c dexc -n "$after backup" -l quick -d 'Only live saves'
complete -c dexc -n "$after backup" -l rescue -d 'For a failing card'
complete -c dexc -n "$after backup" -l verify -d 'Read everything twice'
complete -c dexc -n "$after restore check" -l repair -d 'Mend what can be mended'
complete -c dexc -n "$after restore" -l raw -d 'Write the file as it is'
complete -c dexc -n "$after page" -l massive -d 'Massive Memory Card'
complete -c dexc -n "$after page" -a 'next prev forward back'
complete -c dexc -n "$after icon" -l pocketstation -d 'The monochrome icon'
complete -c dexc -n "$after ique" -f -a 'led set-time info on off blink'
complete -c dexc -n "$after pocketstation" -a 'set-time bios'
complete -c dexc -n "$after sim" -a 'ps1 n64 memcarduino cardlink'
