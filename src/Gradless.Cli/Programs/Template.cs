using System.Text;
using Gradless.Cli.Formulas;
using Gradless.Cli.Text;

namespace Gradless.Cli.Programs;

/// <summary>An input file with placeholders. It is read once, so an edit during a run cannot change the function.</summary>
internal sealed class Template
{
    private readonly byte[] content;
    private readonly UnixFileMode mode;

    public Template(InputFile file, Scope scope, string role = "template")
    {
        File = file;
        content = TextFiles.ReadBytes(file.Source, role);
        Placeholders = new(content, TextFiles.DetectEncoding(content), scope, line => $"{Path.GetFileName(file.Source)}, line {line}");
        mode = OperatingSystem.IsWindows() ? default : System.IO.File.GetUnixFileMode(file.Source);
    }

    public InputFile File { get; }

    public Placeholders Placeholders { get; }

    /// <summary>The name and a digest of the content. Line ends do not count, since git and editors change them unasked.</summary>
    public string Identity()
    {
        var encoding = TextFiles.DetectEncoding(content);
        byte[] bytes = encoding.Equals(Encoding.UTF8) ? content : Encoding.Convert(encoding, Encoding.UTF8, content);
        byte[] text = [.. bytes.Skip(bytes.AsSpan().StartsWith(Encoding.UTF8.Preamble) ? 3 : 0).Where(b => b != '\r')];
        return $"{File.Name.Replace('\\', '/')} {Wording.Digest(text)}";
    }

    public void WriteTo(string folder, double[] point)
    {
        string target = File.MakeRoomIn(folder);
        System.IO.File.Delete(target);
        System.IO.File.WriteAllBytes(target, Placeholders.Fill(point));
        if (!OperatingSystem.IsWindows())
        {
            System.IO.File.SetUnixFileMode(target, mode | UnixFileMode.UserWrite);
        }
    }
}
