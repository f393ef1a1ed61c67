namespace Gradless;

internal static class OutputValues
{
    /// <summary>One output's value at each point of a set.</summary>
    public static ReadOnlySpan<double> ValuesOf(this PointSet points, int output, int outputs)
    {
        if (outputs == 1)
        {
            return points.Values;
        }

        double[] column = new double[points.Count];
        for (int index = 0; index < column.Length; index++)
        {
            column[index] = points.Values[(index * outputs) + output];
        }

        return column;
    }
}
