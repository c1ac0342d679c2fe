-- The filter that both engines run: typed HTML and LaTeX, numbering, cross-references and citations, and then each
-- format's own layout. Quarto runs it before its own filters, so both print the same numbers.

os.setlocale("C") -- On Windows and macOS, %s and %a would otherwise match bytes inside UTF-8 letters.
collectgarbage("stop") -- Nearly all that is allocated lives until the end.

local folder = pandoc.path.directory(PANDOC_SCRIPT_FILE)
local function part(name)
  return dofile(pandoc.path.join({ folder, name .. ".lua" }))
end

local writer = FORMAT:match("typst") or FORMAT:match("docx") or "html"
local tables = part("tables")
local format = part(writer)({ tables = tables, speech = part("speech") })

local FUNCTIONS = { ln = true, log = true, exp = true, sin = true, cos = true }
local POINTS = { ["%"] = 4.68, ["in"] = 72, cm = 28.35, mm = 2.835, pt = 1, px = 0.75, [""] = 0.75 }

-- In (a + b)^2 the power would belong to the closing bracket alone, which word processors set badly.
-- Word and browsers would also print a \ln x as "alnx".
local function mended(math)
  if writer ~= "typst" then
    math.text = math.text:gsub("\\(%a+)%f[%A]%s*%f[%w\\]()", function(name, after)
      if FUNCTIONS[name] and not math.text:find("^\\left", after) then return "\\" .. name .. "\\," end
    end)
    math.text = math.text:gsub("()(%w)%s*\\(%a+)", function(at, before, name)
      if FUNCTIONS[name] and not math.text:sub(1, at):find("\\%a+$") then return before .. "\\,\\" .. name end
    end)
  end
  math.text = math.text:gsub("()(%b())%^", function(at, inside)
    if not math.text:sub(1, at - 1):match("\\%a*[tglm]$") then return "\\left" .. inside:sub(1, -2) .. "\\right)^" end
  end)
  return math
end

-- An image's file, its alternative text, and its width in points if the author gave one.
local function picture(image)
  local amount, unit = (image.attributes.width or ""):match("^(%d*%.?%d+)(.*)$")
  return {
    source = image.src, alt = pandoc.utils.stringify(image.caption),
    points = amount and POINTS[unit] and math.min(amount * POINTS[unit], 468),
  }
end

-- A figure that is not one image becomes plain paragraphs, since Quarto would number it itself.
local function figure(element)
  local caption = pandoc.utils.blocks_to_inlines(element.caption.long)
  local inlines = pandoc.utils.blocks_to_inlines(element.content)
  if #inlines ~= 1 or inlines[1].t ~= "Image" then
    return { pandoc.Para(inlines .. { pandoc.LineBreak() } .. caption) }
  end
  local parts = picture(inlines[1])
  parts.label, parts.number, parts.caption = element.attributes.number and element.identifier, element.attributes.number, caption
  return format.figure(parts)
end

-- Each block of such a div is a panel, of an image and a caption, but the last, which is the whole figure's caption.
local function panels(div)
  local group = { label = div.attributes.label, number = div.attributes.number, columns = tonumber(div.attributes.columns) }
  group.caption = div.content:remove().content
  group.panels = pandoc.List()
  for _, panel in ipairs(div.content) do
    local parts = picture(panel.content[1].content[1])
    parts.label, parts.number, parts.caption = panel.attributes.label, panel.attributes.number, panel.content[2].content
    group.panels:insert(parts)
  end
  return format.panels(group)
end

local function tabs(div)
  local found = pandoc.List()
  for _, tab in ipairs(div.content) do
    local title = tab.content:remove(1).content
    found:insert({ title = title, blocks = tab.content })
  end
  return format.tabs(found)
end

local function described(image)
  image.caption = image.attributes["fig-alt"] or #image.caption > 0 and image.caption or "An image"
  return image
end

local function resolved(doc)
  if doc.meta.bibliography then
    doc = pandoc.utils.citeproc(doc)
    doc.meta.bibliography = nil
  end
  return doc:walk({
    Math = mended,
    Image = described,
    Cite = function(cite) return cite.content end,
    Div = function(div)
      if div.identifier == "refs" then return pandoc.Div(div.content, { "bibliography", { "bibliography" } }) end
      if div.classes:includes("csl-entry") then return format.reference(div.identifier, div.content) end
    end,
  })
end

return { {
  Pandoc = function(doc)
    local numbered, outline, exhibits = part("numbering")(part("boxes")(part("markup")(doc), writer), tables)
    doc = resolved(numbered)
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
        elseif div.classes:includes("figure-panels") then
          return panels(div)
        elseif div.classes:includes("boxed") then
          local title = div.content:remove(1).content
          return format.callout(div.attributes.kind, title, div.content)
        elseif div.classes:includes("tab-set") then
          return tabs(div)
        elseif div.classes:includes("page-break") then
          return format.page_break()
        end
      end,
      Figure = figure,
      Header = format.heading,
    })
    return format.finish(doc, notices, outline, picture)
  end,
} }
