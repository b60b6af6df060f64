" The netlist format of the ISCAS benchmarks
if exists('b:current_syntax')
  finish
endif

syntax case ignore
syntax match benchPort /^\s*\zs\%(input\|output\)\ze\s*(/
syntax match benchDriven /^\s*\zs[^[:space:](),=#]\+\ze\s*=/
syntax match benchEquals /=/ nextgroup=benchGate,benchConstant skipwhite
syntax match benchGate /\w\+/ contained
syntax keyword benchConstant vdd gnd contained
syntax match benchComment /#.*/ contains=benchSettings,@Spell
syntax match benchSettings /#\s*\zsaqfp:.*/ contained

highlight default link benchPort Keyword
highlight default link benchDriven Identifier
highlight default link benchEquals Operator
highlight default link benchGate Function
highlight default link benchConstant Constant
highlight default link benchComment Comment
highlight default link benchSettings SpecialComment

let b:current_syntax = 'bench'
