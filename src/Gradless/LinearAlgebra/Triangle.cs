namespace Gradless;

/// <summary>Numbers the entries below a matrix's diagonal by rows: (i, j), with j &lt; i, is number i(i − 1)/2 + j.</summary>
internal static class Triangle
{
    /// <summary>How many entries lie below the diagonal of a matrix with so many rows.</summary>
    public static int Count(int rows) => checked((int)(rows * (rows - 1L) / 2));

    public static int IndexOf(int i, int j) => Count(i) + j;

    public static (int I, int J) PairAt(int index)
    {
        int i = (int)((1 + Math.Sqrt(1 + (8.0 * index))) / 2);
        return (i, index - Count(i));
    }
}
