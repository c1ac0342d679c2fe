-- The filter that both engines run: numbering, cross-references and citations, and then each
-- format's own layout. Quarto runs it before its own filters, so both print the same numbers.

local folder = pandoc.path.directory(PANDOC_SCRIPT_FILE)
local function part(name)
  return dofile(pandoc.path.join({ folder, name .. ".lua" }))
end

local writer = FORMAT:match("typst") or FORMAT:match("docx") or "html"
local tables = part("tables")
local format = part(writer)({ tables = tables, speech = part("speech") })

local function cited(doc)
  if doc.meta.bibliography then
    doc = pandoc.utils.citeproc(doc)
    doc.meta.bibliography = nil
  end
  return doc:walk({
    Cite = function(cite) return cite.content end,
    Div = function(div)
      if div.identifier == "refs" then return pandoc.Div(div.content, { "bibliography", { "bibliography" } }) end
      if div.classes:includes("csl-entry") then return format.reference(div.identifier, div.content) end
    end,
  })
end

-- In (a + b)^2 the power would belong to the closing bracket alone, which word processors set badly.
local function whole_brackets(math)
  math.text = math.text:gsub("()(%b())%^", function(at, inside)
    if not math.text:sub(1, at - 1):match("\\%a*[tglm]$") then return "\\left" .. inside:sub(1, -2) .. "\\right)^" end
  end)
  return math
end

return { {
  Pandoc = function(doc)
    local numbered, outline, exhibits = part("numbering")(doc, tables)
    doc = cited(numbered):walk({ Math = whole_brackets })
    local notices = pandoc.Blocks({})
    doc.blocks = doc.blocks:walk({
      Div = function(div)
        if div.classes:includes("notice") then
          notices:insert(div)
          return {}
        elseif div.classes:includes("numbered-table") then
          return format.table(tables.resolved(exhibits[div.attributes.label], div.content))
        elseif div.classes:includes("numbered-equation") then
          return format.equation(div.attributes.label, div.attributes.number, div.content[1].content[1])
        end
      end,
      Figure = format.figure,
      Header = format.heading,
    })
    return format.finish(doc, notices, outline)
  end,
} }
