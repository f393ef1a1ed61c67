using Gradless.Cli.Options;
using Gradless.Cli.Text;

namespace Gradless.Cli.Pages;

/// <summary>A file that the user has named for a page or for CSV. It is never a journal.</summary>
internal sealed class ReportFile
{
    private readonly Given name;
    private readonly string path;

    /// <summary>Checks what can be checked at once, since a run may take days to come to its report.</summary>
    public ReportFile(Given name)
    {
        (this.name, path) = (name, name.AsPath());
        if (Directory.Exists(path) || !Directory.Exists(Path.GetDirectoryName(path)))
        {
            throw Unwritable(Directory.Exists(path) ? "it is a folder." : "its folder does not exist.");
        }

        Write(write: null);
    }

    public string ShownAs => name.Text;

    /// <param name="write">Writes the content; or null, to check only.</param>
    public void Write(Action<TextWriter>? write)
    {
        try
        {
            if (IsJournal())
            {
                throw new InputException($"{ShownAs} is a journal, and the report would overwrite it. Choose another {name.Origin}.");
            }

            if (write is not null)
            {
                using var file = new StreamWriter(path);
                write(file);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Unwritable(error.Message);
        }
    }

    private InputException Unwritable(string cause) => new($"Cannot write the report {Wording.Quote(ShownAs)}: {cause}");

    /// <summary>Goes by how the file begins, which neither a link nor damage further on can disguise.</summary>
    private bool IsJournal()
    {
        if (new FileInfo(path) is not { Exists: true, Length: > 0 })
        {
            return false;
        }

        using var text = new StreamReader(path, new FileStreamOptions { Share = FileShare.ReadWrite });
        char[] start = new char[4096];
        string opening = new string(start, 0, text.ReadBlock(start)).Split('\n')[0];
        return opening.StartsWith('{') && opening.Contains("\"gradless-journal\"", StringComparison.Ordinal);
    }
}
