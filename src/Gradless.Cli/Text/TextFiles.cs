using System.Text;

namespace Gradless.Cli.Text;

/// <summary>Reads users' files as editors really save them.</summary>
internal static class TextFiles
{
    /// <summary>The encoding that a byte-order mark, or the zero bytes of UTF-16, point to. Otherwise UTF-8.</summary>
    public static Encoding DetectEncoding(ReadOnlySpan<byte> start) => start switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => Encoding.UTF8,
    };

    /// <param name="path">The file.</param>
    /// <param name="role">What the file is to the user, such as "template".</param>
    public static byte[] ReadBytes(string path, string role)
    {
        try
        {
            return File.ReadAllBytes(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = Directory.Exists(path) ? "it is a folder." : File.Exists(path) ? error.Message : "there is no such file.";
            throw new InputException($"Cannot read the {role} '{path}': {cause}");
        }
    }

    /// <summary>The file's text with line feeds for line ends. Bytes that its encoding does not allow become U+FFFD.</summary>
    public static string ReadText(string path, string role)
    {
        byte[] bytes = ReadBytes(path, role);
        return DetectEncoding(bytes).GetString(bytes).TrimStart('\uFEFF').Replace("\r\n", "\n").Replace('\r', '\n');
    }
}
