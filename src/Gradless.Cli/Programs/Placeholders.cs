using System.Text;
using Gradless.Cli.Text;

namespace Gradless.Cli.Programs;

/// <summary>
/// Text in which <c>{NAME}</c> stands for a variable's value, and every other brace for itself.
/// It is kept as bytes, so that a file comes out as it went in, whatever its code page and line ends.
/// </summary>
internal sealed class Placeholders
{
    private readonly byte[] text;
    private readonly Encoding encoding;
    private readonly List<(int Start, int End, int Variable)> places = [];

    public Placeholders(byte[] text, Encoding encoding, IReadOnlyList<string> variables)
    {
        this.text = text;
        this.encoding = encoding;
        int unit = encoding.GetByteCount("{");
        for (int variable = 0; variable < variables.Count; variable++)
        {
            byte[] placeholder = encoding.GetBytes($"{{{variables[variable]}}}");
            for (int start = 0, gap; (gap = text.AsSpan(start).IndexOf(placeholder)) >= 0; start++)
            {
                start += gap;
                if (start % unit == 0)
                {
                    places.Add((start, start + placeholder.Length, variable));
                }
            }
        }

        places.Sort();
    }

    public Placeholders(string text, IReadOnlyList<string> variables)
        : this(Encoding.UTF8.GetBytes(text), Encoding.UTF8, variables)
    {
    }

    public IEnumerable<int> UsedVariables => places.Select(place => place.Variable);

    public string FillText(double[] point) => encoding.GetString(Fill(point));

    public byte[] Fill(double[] point)
    {
        using var filled = new MemoryStream();
        int copied = 0;
        foreach (var (start, end, variable) in places)
        {
            filled.Write(text.AsSpan(copied..start));
            filled.Write(encoding.GetBytes(Numbers.Exact(point[variable])));
            copied = end;
        }

        filled.Write(text.AsSpan(copied));
        return filled.ToArray();
    }
}
