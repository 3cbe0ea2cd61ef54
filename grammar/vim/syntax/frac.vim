" Highlighting for .frac scenes. Of two items that start at one place, the later wins.
if exists('b:current_syntax')
  finish
endif

syntax keyword fracKeyword let use define fix if then else for in and or not
syntax keyword fracConstant true false none pi
syntax match fracNumber /\<\d\+\%(\.\d\+\)\=\%([eE][-+]\=\d\+\)\=[ijk]\=\>/
syntax match fracFunction /\<\K\k*\ze(/
syntax match fracProperty /\<\K\k*\ze\s*:/
syntax match fracKind /\%(\%(^\|[;{}]\)\s*\)\@80<=\K\k*\ze\%(\s\+\K\k*\)\=\s*{/
syntax match fracKind /\%(\<define\s\+\)\@20<=\K\k*/
syntax match fracString /"[^"]*"\=/
syntax match fracComment /#.*/ contains=@Spell

syntax region fracWord matchgroup=fracProperty start=/\<\%(axiom\|ignore\)\s*:/ end=/\ze[;#]\|$/ contains=fracArguments
syntax region fracWord matchgroup=fracKeyword start=/\<\%(rule\|draw\)\>/ end=/\ze[;#]\|$/ contains=fracArguments,fracArrow
syntax region fracArguments start=/(/ end=/)/ oneline contained contains=fracArguments,fracNumber,fracFunction,fracKeyword
syntax match fracArrow /->\|→/ contained

highlight default link fracKeyword Keyword
highlight default link fracConstant Constant
highlight default link fracNumber Number
highlight default link fracFunction Function
highlight default link fracProperty Label
highlight default link fracKind Type
highlight default link fracString String
highlight default link fracComment Comment
highlight default link fracWord Special
highlight default link fracArrow Operator

let b:current_syntax = 'frac'
