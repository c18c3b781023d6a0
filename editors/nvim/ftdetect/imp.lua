vim.filetype.add({
  extension = {
    ["while"] = "imp",
    -- Neovim gives .imp to the B method, whose files we leave to it.
    imp = function(_, buffer)
      for _, line in ipairs(buffer and vim.api.nvim_buf_get_lines(buffer, 0, 50, false) or {}) do
        if line:match("^%s*IMPLEMENTATION%s*[%w_]*%s*$") then
          return "b"
        end
      end
      return "imp"
    end,
  },
  pattern = {
    -- A negative priority lets any other plugin name the type first.
    [".*%.thy"] = {
      function()
        return require("imp.server").wants_theories() and "isabelle" or nil
      end,
      { priority = -1 },
    },
  },
})
