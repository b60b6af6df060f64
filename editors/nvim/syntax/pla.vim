" Espresso's tables of product terms
if exists('b:current_syntax')
  finish
endif

syntax match plaDirective /^\s*\zs\.\w\+/
syntax match plaCube /^\s*\zs[0-4~-][0-4~|[:space:]-]*/
syntax match plaComment /#.*/ contains=plaSettings,@Spell
syntax match plaSettings /#\s*\zsaqfp:.*/ contained

highlight default link plaDirective Keyword
highlight default link plaCube Number
highlight default link plaComment Comment
highlight default link plaSettings SpecialComment

let b:current_syntax = 'pla'
