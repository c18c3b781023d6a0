if exists("b:current_syntax")
  finish
endif

syntax keyword impConditional if then else fi endif
syntax keyword impRepeat while do od done endwhile endw
syntax keyword impStatement skip clear scope inline read print begin end
syntax keyword impDeclaration procedure procedures program function predicate lemma returns total partial
syntax keyword impAnnotation assumes requires ensures assert assume invariant variant decreases
syntax keyword impOperator and or not div mod forall exists old
syntax keyword impBoolean true false True False
syntax match impAnnotation "@\a\+"
syntax match impNumber "\<\d\+\(\.\d\+\)\=\>"
syntax region impString start=+"+ skip=+\\.+ end=+"+ oneline
syntax match impComment "//.*\|^\s*#.*"
syntax region impComment start="/\*" end="\*/"
syntax region impComment start="(\*" end="\*)"

highlight default link impConditional Conditional
highlight default link impRepeat Repeat
highlight default link impStatement Statement
highlight default link impDeclaration Keyword
highlight default link impAnnotation Special
highlight default link impOperator Operator
highlight default link impBoolean Boolean
highlight default link impNumber Number
highlight default link impString String
highlight default link impComment Comment

let b:current_syntax = "imp"
