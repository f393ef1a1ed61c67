using Gradless.Cli.Text;

namespace Gradless.Cli.Processes;

/// <summary>The last few lines of some output, fit to be shown.</summary>
internal sealed class Tail
{
    private const int Capacity = 10;
    private const int Width = 300;

    private readonly Queue<string> lines = new();

    public void Add(string line)
    {
        if (string.IsNullOrWhiteSpace(line))
        {
            return;
        }

        lock (lines)
        {
            if (lines.Count == Capacity)
            {
                lines.Dequeue();
            }

            lines.Enqueue(Wording.Shorten(line, Width));
        }
    }

    public override string ToString()
    {
        lock (lines)
        {
            return Wording.Printable(string.Join('\n', lines));
        }
    }
}
