if exists("b:current_syntax")
  finish
endif

syntax match impOutputHeading "^\s*step\s\+rule\s.*"
syntax match impOutputRule "\%(^\s*\d\+  \)\@20<=\a\w*"
syntax match impOutputBad "^error\>\|: \zs\%(refuted\|unproved\)$"
syntax match impOutputDoubt "^warning\>\|: \zs\%(unknown\|unsupported\)$"
syntax match impOutputGood "^Terminated\>\|: \zsverified\>"
syntax match impOutputCode "`[^`]*`"

highlight default link impOutputHeading Title
highlight default link impOutputRule Function
highlight default link impOutputBad DiagnosticError
highlight default link impOutputDoubt DiagnosticWarn
highlight default link impOutputGood DiagnosticOk
highlight default link impOutputCode Identifier

let b:current_syntax = "impoutput"
