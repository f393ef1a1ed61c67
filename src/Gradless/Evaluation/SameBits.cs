using System.Runtime.InteropServices;

namespace Gradless;

/// <summary>Two points are the same only if all their bits are.</summary>
internal sealed class SameBits : IEqualityComparer<double[]>
{
    public bool Equals(double[]? x, double[]? y) => Bytes(x).SequenceEqual(Bytes(y));

    public int GetHashCode(double[] point)
    {
        var hash = default(HashCode);
        hash.AddBytes(Bytes(point));
        return hash.ToHashCode();
    }

    private static ReadOnlySpan<byte> Bytes(ReadOnlySpan<double> point) => MemoryMarshal.AsBytes(point);
}
