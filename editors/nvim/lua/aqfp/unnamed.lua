-- Neovim calls an unnamed buffer `file://`, and makes a new buffer for each message about it.
local M = {}

local UNNAMED = "file://"
local PUBLISH = "textDocument/publishDiagnostics"

---@param uri string
---@param client_id integer
---@return integer? buffer
function M.buffer_of(uri, client_id)
  if uri ~= UNNAMED then
    return vim.uri_to_bufnr(uri)
  end
  local client = vim.lsp.get_client_by_id(client_id)
  local newest
  for buffer in pairs(client and client.attached_buffers or {}) do
    if vim.uri_from_bufnr(buffer) == UNNAMED then
      newest = math.max(buffer, newest or buffer)
    end
  end
  return newest
end

---@param diagnostic lsp.Diagnostic In UTF-8 positions, which the server chooses from Neovim's.
---@return vim.Diagnostic
local function converted(diagnostic)
  local from, to = diagnostic.range.start, diagnostic.range["end"]
  return {
    lnum = from.line,
    col = from.character,
    end_lnum = to.line,
    end_col = to.character,
    severity = diagnostic.severity,
    message = diagnostic.message,
    source = diagnostic.source,
    code = diagnostic.code,
    user_data = { lsp = diagnostic },
  }
end

---@param failure? lsp.ResponseError
---@param params lsp.PublishDiagnosticsParams
---@param context lsp.HandlerContext
function M.on_diagnostics(failure, params, context)
  if params.uri ~= UNNAMED then
    vim.lsp.handlers[PUBLISH](failure, params, context)
    return
  end
  local buffer = M.buffer_of(params.uri, context.client_id)
  if buffer then
    local namespace = vim.lsp.diagnostic.get_namespace(context.client_id, false)
    vim.diagnostic.set(namespace, buffer, vim.tbl_map(converted, params.diagnostics))
  end
end

return M
