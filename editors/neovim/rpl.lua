-- Copy to ~/.config/nvim/plugin/rpl.lua. Needs Neovim 0.7 or later, and `rpl` on the PATH.
local command = vim.g.rpl_command or { "rpl", "lsp" }
local client

local function attach(buffer)
  local config = { name = "rpl", cmd = command }
  if vim.lsp.start then
    return vim.lsp.start(config)
  end
  client = client or vim.lsp.start_client(config)
  vim.lsp.buf_attach_client(buffer, client)
end

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = "*.rpl",
  callback = function(event)
    vim.bo.filetype = "replica" -- Neovim's own "rpl" is another language
    vim.bo.commentstring = "# %s"
    vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
    attach(event.buf)
    if type(vim.lsp.inlay_hint) == "table" then
      vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
    end
    vim.api.nvim_create_autocmd({ "CursorHold", "InsertLeave" }, {
      buffer = event.buf,
      callback = function()
        vim.lsp.codelens.refresh()
      end,
    })
  end,
})
