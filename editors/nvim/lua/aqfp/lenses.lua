-- Code lenses, which Neovim 0.11 never refreshes by itself.
local M = {}

--- `vim.lsp.codelens.refresh` would drop a refresh while another is under way.
---@param client vim.lsp.Client
---@param buffer integer
function M.refresh(client, buffer)
  if vim.g.aqfp_lenses == false then
    return
  end
  -- Later releases keep lenses fresh themselves, once enabled.
  local enable = vim.tbl_get(vim.lsp.codelens, "enable")
  if enable then
    return enable(true, { bufnr = buffer })
  end
  local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
  client:request("textDocument/codeLens", params, function(failure, lenses, context)
    if not failure and vim.lsp.buf_is_attached(buffer, client.id) then
      vim.lsp.codelens.on_codelens(nil, lenses, context)
    end
  end, buffer)
end

---@param client_id integer
function M.refresh_all(client_id)
  local client = vim.lsp.get_client_by_id(client_id)
  if client then
    for buffer in pairs(client.attached_buffers) do
      M.refresh(client, buffer)
    end
  end
end

return M
