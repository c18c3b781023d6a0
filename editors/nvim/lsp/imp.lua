return {
  cmd = { "imp-lsp", "--stdio" },
  filetypes = { "imp" },
  handlers = {
    -- How the file is being read, for a status line.
    ["imp/notation"] = function(_, news)
      for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
        if vim.uri_from_bufnr(buffer) == news.uri then
          vim.b[buffer].imp_notation = news.notation
        end
      end
    end,
  },
}
