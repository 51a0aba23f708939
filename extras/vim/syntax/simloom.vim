" Vim syntax file for Simloom's descriptions.
if exists('b:current_syntax')
  finish
endif
let s:options = &cpoptions
set cpoptions&vim

" Matches the words in LINES where the pattern FOLLOWING comes next. A name can have dots, as in
" core.alu.count, and a part of one is no word.
function! s:Words(group, following, lines) abort
  let words = join(split(join(a:lines)), '|')
  execute 'syntax match' a:group
        \ '/\v(\w\.)@2<!<(' . words . ')>(\.\w)@!(' . a:following . ')@=/'
endfunction

call s:Words('simloomValue', '', [
      \ 'core cycles float_flags for_fetch for_load for_store instructions nanoseconds',
      \ 'next_pc now pc',
      \ ])
call s:Words('simloomKeyword', '', [
      \ 'as control else extends fn for format fuse group if import in insn let match operand',
      \ 'over override param pseudo registers remove return state trap when',
      \ ])
call s:Words('simloomKeyword', '\s+[A-Za-z_"(!]', ['exclude feature set vary'])
call s:Words('simloomKind', '\s+\h', [
      \ 'abi core hierarchy isa machine policy predictor prefetcher protocol return_stack',
      \ 'sweep target_buffer',
      \ ])
call s:Words('simloomFunction', '\s*\(', [
      \ 'annul check_interrupts code_word console_read console_write count_ones float_add',
      \ 'float_convert float_div float_equal float_fma float_from_signed float_from_unsigned',
      \ 'float_less float_less_equal float_less_quiet float_mul float_sqrt float_sub',
      \ 'float_to_signed float_to_unsigned flush_tlbs forget_translations global_page halt',
      \ 'has_semihosting index_of_min interrupt_lines is_device is_memory jump leading_zeros',
      \ 'leave_mark load16 load32 load64 load8 log2 max min number partial_page prefetch',
      \ 'raise random rarely sat_add sat_sub semihost set_address_space set_context sext',
      \ 'store16 store32 store64 store8 system_call table_load table_store tick_offset',
      \ 'trailing_zeros wait_for_interrupt will_store zext',
      \ ])
call s:Words('simloomType', '\s*\(', ['bits signed unsigned'])
call s:Words('simloomTruth', '', ['true false'])

let s:units = 'B|bytes|K|KB|KiB|M|MB|MiB|G|GB|GiB|Hz|kHz|MHz|GHz|ns|us|ms|kbps|Mbps|Gbps'
execute 'syntax match simloomNumber /\v\c(\w\.)@2<!<\d\w*(\.\d\w*)?'
      \ . '(\s+(' . s:units . ')(\s*[-;,)*\/+\].])@=)?/'
syntax region simloomString start=/"/ end=/"/ contains=simloomOperand
syntax match simloomOperand /{\w\+}/ contained
syntax match simloomComment /#.*/ contains=@Spell
syntax sync minlines=50

highlight default link simloomComment Comment
highlight default link simloomFunction Function
highlight default link simloomKeyword Statement
highlight default link simloomKind Structure
highlight default link simloomNumber Number
highlight default link simloomOperand Special
highlight default link simloomString String
highlight default link simloomTruth Boolean
highlight default link simloomType Type
highlight default link simloomValue Identifier

delfunction s:Words
let &cpoptions = s:options
let b:current_syntax = 'simloom'
