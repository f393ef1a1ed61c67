using Gradless.Cli.Text;

namespace Gradless.Cli.Reporting;

/// <summary>Where the tool writes: results to one stream, and all else to another, which may have a live status line.</summary>
/// <param name="output">Standard output.</param>
/// <param name="errors">Standard error.</param>
/// <param name="liveWidth">Gives the width of the terminal; or null if standard error is a log.</param>
internal sealed class Terminal(TextWriter output, TextWriter errors, Func<int>? liveWidth = null)
{
    private readonly Lock writing = new();
    private int statusLength;

    public TextWriter Output => output;

    public bool IsLive => liveWidth is not null;

    /// <summary>How long a live status may be.</summary>
    public int Room => liveWidth!() is > 10 and int width ? width - 1 : 79;

    public void Error(string message) => Note($"error: {message}");

    public void Warn(string message) => Note($"warning: {message}");

    public void Note(string message)
    {
        lock (writing)
        {
            ClearStatus();
            Write(Wording.Printable(message).ReplaceLineEndings() + Environment.NewLine);
        }
    }

    /// <summary>Redraws the status line with a carriage return alone, which every terminal knows. It must not wrap.</summary>
    public void ShowStatus(string status)
    {
        lock (writing)
        {
            status = Wording.Shorten(status, Room);
            Write("\r" + status.PadRight(Math.Min(statusLength, Room)));
            statusLength = status.Length;
        }
    }

    public void ClearStatus()
    {
        lock (writing)
        {
            if (statusLength > 0)
            {
                // The terminal echoes Ctrl-C as two more characters.
                Write($"\r{new string(' ', Math.Min(statusLength + 2, Room))}\r");
                statusLength = 0;
            }
        }
    }

    private void Write(string text)
    {
        try
        {
            errors.Write(text);
        }
        catch (IOException)
        {
            // A terminal that has closed, or a log on a full disk, must not end the run.
        }
    }
}
