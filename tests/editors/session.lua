-- Uses the open file as a person would, and prints what Neovim saw, as JSON.
local function wait(condition)
  assert(vim.wait(60000, condition, 20), "timed out")
end

local function hover_text()
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    if vim.api.nvim_win_get_config(window).relative ~= "" then
      return table.concat(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, false), "\n")
    end
  end
end

local function session()
  local seen = {}
  wait(function() return #vim.diagnostic.get(0) > 0 end)
  local diagnostic = vim.diagnostic.get(0)[1]
  seen.message = diagnostic.message
  seen.marked = vim.fn.getline(diagnostic.lnum + 1):sub(diagnostic.col + 1, diagnostic.end_col)

  vim.fn.search("parent=\\zslyon")
  vim.lsp.buf.hover()
  wait(hover_text)
  seen.hover = hover_text()

  vim.lsp.buf.rename("Lyon Est")
  wait(function() return vim.bo.modified end)
  vim.cmd("silent write")
  io.stdout:write(vim.json.encode(seen))
end

local ok, failure = pcall(session)
io.stderr:write(failure or "")
vim.cmd(ok and "quitall!" or "cquit")
