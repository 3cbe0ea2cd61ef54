-- The Vim syntax and the language server, in a real Neovim. A failed assertion leaves it to exit with status 1.
vim.opt.runtimepath:append("grammar/vim")
vim.cmd("filetype plugin on | syntax on")
vim.cmd("edit " .. vim.fn.tempname() .. ".frac")
vim.api.nvim_buf_set_lines(0, 0, -1, true, {
  'let 높이 = ["🌋", ture]',
  "lsystem tree {",
  "axiom: F[+F] # a fork",
  "  depth:2",
  "}",
})

local function group(line, column)
  return vim.fn.synIDattr(vim.fn.synID(line, column, 1), "name")
end
local groups = table.concat({ group(1, 1), group(2, 1), group(3, 1), group(3, 8), group(3, 16), group(4, 9) }, " ")
assert(groups == "fracKeyword fracKind fracProperty fracWord fracComment fracNumber", groups)

vim.lsp.buf_attach_client(0, vim.lsp.start_client({ name = "frac", cmd = { "frac", "lsp" } }))
assert(vim.wait(20000, function() return #vim.diagnostic.get(0) == 1 end), "no error came")
local fault = vim.diagnostic.get(0)[1]
assert(vim.fn.getline(1):sub(fault.col + 1, fault.end_col) == "ture")

local function ask(method, parameters)
  parameters.textDocument = { uri = vim.uri_from_bufnr(0) }
  return vim.lsp.buf_request_sync(0, "textDocument/" .. method, parameters, 20000)[1].result
end
local place = { line = 0, character = 17 }
local fixes = ask("codeAction", { range = { start = place, ["end"] = place }, context = { diagnostics = {} } })
vim.lsp.util.apply_workspace_edit(fixes[1].edit, "utf-16")
assert(vim.wait(20000, function() return #vim.diagnostic.get(0) == 0 end), "the error stayed")
vim.lsp.util.apply_text_edits(ask("formatting", { options = { tabSize = 2, insertSpaces = true } }), 0, "utf-16")
local text = table.concat(vim.fn.getline(1, "$"), "|")
assert(text == 'let 높이 = ["🌋", true]|lsystem tree {|  axiom: F[+F]  # a fork|  depth: 2|}', text)
vim.cmd("qall!")
