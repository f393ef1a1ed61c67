using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Gradless;

/// <summary>A temporary file for the values of a journal that is too large for memory. It goes when nothing refers to it.</summary>
internal sealed class ValueSpool
{
    private readonly SafeFileHandle file;
    private long length;

    public ValueSpool()
    {
        string path = Path.GetTempFileName();
        bool windows = OperatingSystem.IsWindows();
        file = File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None, windows ? FileOptions.DeleteOnClose : default);
        if (!windows)
        {
            File.Delete(path);
        }
    }

    /// <summary>Stores values, and returns the way to get them back.</summary>
    public Func<double[]> Add(double[] values)
    {
        (long offset, int count) = (length, values.Length);
        RandomAccess.Write(file, MemoryMarshal.AsBytes(values.AsSpan()), offset);
        length += (long)count * sizeof(double);
        return () => Read(offset, count);
    }

    private double[] Read(long offset, int count)
    {
        double[] values = new double[count];
        for (Span<byte> left = MemoryMarshal.AsBytes(values.AsSpan()); !left.IsEmpty;)
        {
            int read = RandomAccess.Read(file, left, offset);
            left = read > 0 ? left[read..] : throw new EndOfStreamException();
            offset += read;
        }

        return values;
    }
}
