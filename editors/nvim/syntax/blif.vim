" Berkeley Logic Interchange Format
if exists('b:current_syntax')
  finish
endif

syntax match blifDirective /^\s*\zs\.\w\+/
syntax match blifDirective /^\s*\zs\.\%(model\|subckt\|gate\)\>/ nextgroup=blifModel skipwhite
syntax match blifModel /[^[:space:]#]\+/ contained
syntax match blifPin /[^[:space:]#=]\+\ze=/
syntax match blifCube /^\s*\%([01-]\+\s\+\)\=[01]\ze\s*\%(#\|$\)/
syntax match blifContinuation /\\\s*$/
syntax match blifComment /#.*/ contains=blifSettings,@Spell
syntax match blifSettings /#\s*\zsaqfp:.*/ contained

highlight default link blifDirective Keyword
highlight default link blifModel Type
highlight default link blifPin Identifier
highlight default link blifCube Number
highlight default link blifContinuation Special
highlight default link blifComment Comment
highlight default link blifSettings SpecialComment

let b:current_syntax = 'blif'
