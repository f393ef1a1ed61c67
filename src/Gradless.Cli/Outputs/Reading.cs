using Gradless.Cli.Processes;

namespace Gradless.Cli.Outputs;

/// <summary>What one run of a program gave for one output: numbers, or the reason why there are none.</summary>
/// <param name="line">The number of the line on which it begins, or 0.</param>
/// <param name="isList">Whether it is a list, be it of one number.</param>
internal sealed class Reading(int line, bool isList = false)
{
    public const int LongestList = 2_000_000;

    private double[] values = new double[1];
    private int count;

    public int Line => line;

    public bool IsList { get; set; } = isList;

    public ReadOnlySpan<double> Values => values.AsSpan(0, count);

    /// <summary>The text of its first line.</summary>
    public string? Text { get; init; }

    public Failure? Failure { get; private set; }

    /// <summary>A reason to think that the number is not the one that the user meant.</summary>
    public string? Doubt { get; set; }

    public static Reading Failed(Failure failure) => new(0) { Failure = failure };

    /// <summary>The first failure stands.</summary>
    public Reading Fail(Failure failure)
    {
        Failure ??= failure;
        return this;
    }

    /// <param name="value">The next number.</param>
    /// <param name="subject">The output, for a message.</param>
    public void Add(double value, string subject)
    {
        if (!double.IsFinite(value))
        {
            Failure ??= new($"{subject} is {(double.IsNaN(value) ? "NaN" : "infinite")}");
        }
        else if (count == LongestList)
        {
            Failure ??= new($"{subject} has more than {LongestList} numbers, which is the limit");
        }
        else
        {
            Array.Resize(ref values, count < values.Length ? values.Length : 2 * count);
            values[count++] = value;
        }
    }
}
