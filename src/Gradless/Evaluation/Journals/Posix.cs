using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Gradless;

/// <summary>Flushing, where .NET does not pass an error on or cannot open a folder.</summary>
internal static class Posix
{
    /// <summary>O_RDONLY and O_CLOEXEC.</summary>
    private const int ToRead = 0x80000;

    // Linux's numbers for EINTR, and for the ways of saying that a file system has nothing to flush: EINVAL, EROFS, ENOSYS, ENOTSUP.
    private const int Interrupted = 4;
    private static readonly int[] NotSupported = [22, 30, 38, 95];

    // On macOS .NET asks for more than fsync does.
    private static readonly Sync? FSync = OperatingSystem.IsLinux() ? Find<Sync>("fsync") : null;
    private static readonly Opener? Open = OperatingSystem.IsLinux() ? Find<Opener>("open") : null;

    [UnmanagedFunctionPointer(CallingConvention.Cdecl, SetLastError = true)]
    private delegate int Sync(int descriptor);

    [UnmanagedFunctionPointer(CallingConvention.Cdecl)]
    private delegate int Opener(byte[] path, int flags);

    /// <summary>Flushes a file to its device. NFS reports a full disk only now.</summary>
    /// <exception cref="IOException">The data may not have been stored.</exception>
    public static void FlushToDisk(SafeFileHandle file)
    {
        if (FSync is null)
        {
            RandomAccess.FlushToDisk(file);
            return;
        }

        int error;
        do
        {
            error = FSync((int)file.DangerousGetHandle()) == 0 ? 0 : Marshal.GetLastPInvokeError();
        }
        while (error == Interrupted);

        if (error != 0 && !NotSupported.Contains(error))
        {
            throw new IOException(Marshal.GetPInvokeErrorMessage(error));
        }
    }

    /// <summary>Flushes the folder that holds a file, without which a power cut can undo the file's creation or renaming.</summary>
    public static void FlushFolderOf(string file)
    {
        // A folder that may be written but not read cannot be flushed.
        if (Open?.Invoke(Encoding.UTF8.GetBytes(Path.GetDirectoryName(file) + '\0'), ToRead) is >= 0 and int descriptor)
        {
            using var folder = new SafeFileHandle(descriptor, ownsHandle: true);
            FlushToDisk(folder);
        }
    }

    /// <summary>Finds a function as a C program would, so that a library which the site preloads is not bypassed.</summary>
    private static T? Find<T>(string name)
        where T : Delegate =>
        NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), name, out nint address)
            ? Marshal.GetDelegateForFunctionPointer<T>(address)
            : null;
}
